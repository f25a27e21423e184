// Windows refuses to rename onto an open file, or to rename a folder that holds one. Wine keeps only the first half of
// that rule, so the whole is imposed here, on Linux, where /proc tells which files are open.
import fs from 'node:fs';

/** Holds this process's renames to the rule, as to the files that `processIds()` have open. Returns how to lift it. */
export function imposeWindowsRule(processIds = () => [process.pid]) {
  if (process.platform !== 'linux') return () => {};
  const { rename } = fs.promises;
  fs.promises.rename = async (from, to) => {
    if (
      processIds()
        .flatMap(openFiles)
        .some(file => file === to || file.startsWith(`${from}/`))
    )
      throw Object.assign(new Error(`EPERM: operation not permitted, rename '${from}' -> '${to}'`), { code: 'EPERM' });
    return rename(from, to);
  };
  return () => (fs.promises.rename = rename);
}

const openFiles = id =>
  unlessGone(() => fs.readdirSync(`/proc/${id}/fd`)).flatMap(fd =>
    unlessGone(() => fs.readlinkSync(`/proc/${id}/fd/${fd}`)),
  );

function unlessGone(read) {
  try {
    return read();
  } catch {
    return [];
  }
}
