// Splitting leaves the code of one short send in some sixty chunks, and opening and linking them takes longer than the
// send. So the chunks that are always read together are joined.
import path from 'node:path';
import * as esbuild from 'esbuild';

/** Each file takes all that these modules import, less what an earlier one has. */
export const JOINED = {
  'sending.cjs': ['src/mail/mail.ts', 'src/message/render.ts', 'src/mail/adapters/smtp.ts'],
  'library.cjs': ['src/index.ts'],
  'attaching.cjs': ['src/message/attachment.ts'],
  'command.cjs': ['src/cli/main.ts', 'src/cli/send.ts'],
  'settings.cjs': ['src/accounts/settings-schema.ts?whole'],
};
/** Activation must not have to read the files above. */
const KEPT_APART = ['src/extension.ts'];

/**
 * Replaces chunks in `modules` (ES modules by file name) with joined files, which export each chunk under a name.
 * @param {Map<string, string>} modules
 * @param {esbuild.Metafile} metafile
 * @returns {Promise<Map<string, string>>} For each chunk that is gone, the CommonJS expression that gives it now.
 */
export async function joinStartUpChunks(modules, { outputs }) {
  dropIdleImports(modules, outputs);
  const taken = reachedFrom(KEPT_APART, outputs);
  const moved = new Map();
  for (const [file, sources] of Object.entries(JOINED)) {
    // Files with a fixed name, such as cli.cjs, are known outside and stay.
    const chunks = [...reachedFrom(sources, outputs)].filter(name => !taken.has(name) && /-[A-Z\d]{8}\./.test(name));
    modules.set(file, await join(chunks, modules));
    for (const [index, chunk] of chunks.entries()) {
      taken.add(chunk);
      modules.delete(chunk);
      moved.set(chunk, `require("./${file}").part${index}`);
    }
  }
  return moved;
}

/**
 * Every file imports the chunk with esbuild's own helpers, even if it uses none.
 * @param {Map<string, string>} modules
 * @param {esbuild.Metafile['outputs']} outputs
 */
function dropIdleImports(modules, outputs) {
  const helpers = Object.entries(outputs).filter(
    ([, { inputs, entryPoint }]) => !entryPoint && Object.keys(inputs).length === 0,
  );
  for (const [file] of helpers)
    for (const [name, text] of modules) modules.set(name, text.replace(`import "./${path.basename(file)}";`, ''));
}

/**
 * Each of these takes milliseconds to load, and a short send may use none. So it is loaded when a member is first read.
 * @param {string} code CommonJS, as esbuild writes it.
 */
export function withLazyBuiltIns(code) {
  const SLOW =
    /\b__toESM\((require\("node:(?:dns|fs\/promises|os)"\))\)|\brequire\("node:(?:crypto|os|timers\/promises)"\)/g;
  const lazy = (/** @type {string} */ load) =>
    `new Proxy({},{get:(t,k)=>k==="default"?(t.m??=${load}):(t.m??=${load})[k]})`;
  return code.replace(SLOW, (call, inner) => lazy(inner ?? call));
}

/**
 * The names of the outputs that loading these sources loads at once.
 * @param {string[]} sources
 * @param {esbuild.Metafile['outputs']} outputs
 */
function reachedFrom(sources, outputs) {
  const reached = new Set(
    sources.flatMap(source => {
      const files = Object.keys(outputs).filter(
        file => outputs[file]?.entryPoint === source || outputs[file]?.inputs[source],
      );
      if (files.length === 0) throw new Error(`${source} is no longer in the build. Update ${import.meta.url}.`);
      return files;
    }),
  );
  for (const file of reached)
    for (const { path, kind, external } of outputs[file]?.imports ?? [])
      if (kind === 'import-statement' && !external) reached.add(path);
  return new Set([...reached].map(file => path.basename(file)));
}

/**
 * @param {string[]} chunks
 * @param {Map<string, string>} modules
 */
async function join(chunks, modules) {
  /** @param {esbuild.PluginBuild} build */
  const setup = build => {
    build.onResolve({ filter: /./ }, ({ path: name, kind }) =>
      kind === 'import-statement' && chunks.includes(path.basename(name))
        ? { path: path.basename(name), namespace: 'chunk' }
        : { external: true },
    );
    build.onLoad({ filter: /./ }, ({ path: name }) => ({ contents: modules.get(name), loader: 'js' }));
  };
  const { outputFiles } = await esbuild.build({
    stdin: { contents: chunks.map((chunk, index) => `export * as part${index} from './${chunk}';`).join('\n') },
    bundle: true,
    format: 'esm',
    platform: 'node',
    plugins: [{ name: 'chunks', setup }],
    write: false,
  });
  return outputFiles.map(({ text }) => text).join('');
}
