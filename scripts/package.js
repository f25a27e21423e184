// Builds the .vsix. Its arguments go to vsce.
import { installPackages, main, packageExtension } from './system.js';

await main(() => {
  installPackages();
  packageExtension(process.argv.slice(2));
});
