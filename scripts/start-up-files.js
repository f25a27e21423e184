// Splitting leaves the code of one short send in some sixty chunks, and opening and linking them takes longer than the
// send. So the chunks that are always read together are joined.
import path from 'node:path';
import * as esbuild from 'esbuild';

/** Each file takes all that these modules import, less what an earlier one has. */
export const JOINED = {
  'sending.cjs': ['src/index.ts', 'src/message/render.ts', 'src/mail/adapters/smtp.ts'],
  'command.cjs': ['src/cli/main.ts', 'src/cli/send.ts'],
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
 * The names of the outputs that loading these sources loads at once.
 * @param {string[]} sources
 * @param {esbuild.Metafile['outputs']} outputs
 */
function reachedFrom(sources, outputs) {
  const reached = new Set(
    sources.map(source => {
      const file = Object.keys(outputs).find(file => outputs[file]?.entryPoint === source);
      if (!file)
        throw new Error(`${source} is no longer an entry point or loaded by import(). Update ${import.meta.url}.`);
      return file;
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
