// Takes the tests that cannot run here out of the suite, and says which and why.
import { LEFT_OUT } from './selection.js';

function prune(suite) {
  suite.suites.forEach(prune);
  suite.tests = suite.tests.filter(test => {
    const [reason] =
      Object.entries(LEFT_OUT).find(([, titles]) => titles.some(title => test.fullTitle().includes(title))) ?? [];
    if (reason) console.log(`  Not run: ${test.fullTitle()}\n    ${reason}`);
    return !reason;
  });
}

before(function () {
  if (process.platform !== 'win32') throw new Error('This suite is for Windows’ Node.');
  prune(this.test.parent);
});
