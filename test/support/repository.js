import { execFileSync } from 'node:child_process';
import { scratch, writeFiles } from './scratch.js';

const NO_PREFERENCES = { GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1' };

export function repository(folder = scratch()) {
  const git = (...args) =>
    execFileSync('git', args, { cwd: folder, env: { ...process.env, ...NO_PREFERENCES }, stdio: 'pipe' })
      .toString()
      .trim();
  git('init', '-q', '-b', 'main');
  git('config', 'user.name', 'Dev Git');
  git('config', 'user.email', 'git@example.test');
  return {
    folder,
    git,
    write: files => writeFiles(folder, files),
    commit(files, subject = 'Change', author = 'Dev Git <git@example.test>') {
      writeFiles(folder, files);
      git('add', '-A');
      // A test that is run again finds its files already there.
      git('commit', '-q', '--allow-empty', '-m', subject, '--author', author);
      return git('rev-parse', 'HEAD');
    },
    /** The hash of the working tree as it stands. */
    tree() {
      git('add', '-A');
      return git('write-tree');
    },
    markPushed(url) {
      git('config', 'remote.origin.url', url);
      git('update-ref', 'refs/remotes/origin/main', 'HEAD');
    },
    /** A second repository at one of this one's commits. */
    cloneAt(commit) {
      const clone = repository();
      clone.git('fetch', '-q', folder, 'main');
      clone.git('reset', '-q', '--hard', commit);
      return clone;
    },
  };
}
