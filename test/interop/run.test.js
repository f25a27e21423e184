import assert from 'node:assert/strict';
import { simpleParser } from 'mailparser';
import { cleanUp } from '../support/cleanup.js';
import { sendoff } from '../support/command.js';
import { repository } from '../support/repository.js';
import { scratch } from '../support/scratch.js';

const DRY = ['run', '--adapter', 'local', '--from', 'dev@example.test', '--dry-run'];
const TO = ['--to', 'ann@example.test'];

/** The mail that `run` would send, if any. The script must print to stderr only. */
async function mailOf(flags, script, options) {
  const { stdout, stderr } = await sendoff([...DRY, ...flags, process.execPath, '-e', script], options);
  return stdout ? { ...(await simpleParser(stdout)), stderr } : undefined;
}

describe('sendoff run', () => {
  afterEach(cleanUp);

  it('remembers results, and tells the authors of a break and of its fix', async () => {
    const repo = repository();
    const options = { cwd: repo.folder, env: { XDG_STATE_HOME: scratch() } };
    const mails = [];
    for (const [index, code] of ['0', '1', '1', '0'].entries()) {
      repo.commit({ code, index: String(index) }, `Step ${index}`, `Dev ${index} <dev${index}@example.test>`);
      const mail = await mailOf(
        ['--on', 'change', '--to', '{{authors}}'],
        'process.exit(+fs.readFileSync("code"))',
        options,
      );
      mails.push(mail && `${mail.subject.split(':')[0]} ${mail.to.value.map(({ name }) => name)}`);
    }
    assert.deepEqual(mails, [undefined, 'Failed Dev 1', undefined, 'Fixed Dev 1,Dev 2,Dev 3']);
  });

  it('mails nothing about a run that is quicker than --min-seconds', async () =>
    assert.equal(await mailOf([...TO, '--min-seconds', '600'], 'process.exit(1)'), undefined));

  it('reads the JUnit report that the command writes, and never mails front matter', async () => {
    const cwd = scratch({ 'note.md': '---\nbcc: bob@example.test\n---\n{{errors}}\n' });
    const xml = '<testsuite><testcase name="a"><failure message="no"/></testcase><testcase name="b"/></testsuite>';
    const flags = [...TO, '--name', 'test', '--junit', '*.xml', '--body-file', 'note.md'];
    const { subject, text } = await mailOf(flags, `fs.writeFileSync('r.xml', '${xml}'); process.exit(1)`, { cwd });
    assert.match(subject, /^Failed: test \(.*\): 1 of 2 tests failed$/);
    assert.equal(text.trim(), 'a: no');
  });

  it('leaves every word from the first that is no option to the command', async () => {
    const cwd = scratch({ 'args.js': 'console.log(process.argv.slice(2).join())' });
    const command = [process.execPath, 'args.js', '--to', 'x', '--help', '--', '-h'];
    const { stdout } = await sendoff([...DRY, ...TO, '--body', '- one', '--on=failure', ...command], { cwd });
    assert.equal(stdout, '--to,x,--help,--,-h\n');
  });
});
