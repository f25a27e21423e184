// What `npm run test:windows` runs: the built command, the library and the store.

export const FILES = [
  'test/windows/*.test.js',
  'test/unit/{system,store,net,smtp,mail,message,accounts,relay}/**/*.test.js',
  'test/unit/draft/find-files.test.js',
  'test/interop/{command,own-settings,adapters,smtp-server,local-inbox}.test.js',
];

/** Why some tests in those files cannot run, and part of each one's full title. */
export const LEFT_OUT = {};
