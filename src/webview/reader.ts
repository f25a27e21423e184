import type { FromReader, ToReader } from './reader-contract';
import { button, element, icon, onHostMessage } from './dom';
import { fileItems } from './file-list';
import { MailFrame } from './mail-frame';

const editor = acquireVsCodeApi();
const post = (message: FromReader) => editor.postMessage(message);

onHostMessage<ToReader>(({ subject, banner, facts, text, html, source, files }) => {
  const frame = new MailFrame('HTML', url => post({ type: 'openLink', url }));
  const textView = (name: string, content: string) =>
    element('pre', { class: 'box', tabindex: '0', role: 'region', 'aria-label': name }, content);
  const views = new Map<string, HTMLElement>([
    ...(html === undefined ? [] : [['HTML', frame.element] as const]),
    ...(text === undefined ? [] : [['Text', textView('Text', text)] as const]),
    ['Source', textView('Source', source)],
  ]);
  const switches = [...views.keys()].map(name => button(name, () => choose(name), { class: 'quiet' }));
  const choose = (chosen?: string) => {
    for (const [name, view] of views) view.hidden = name !== chosen;
    for (const control of switches) control.ariaPressed = String(control.textContent === chosen);
  };
  const save = { icon: 'save', verb: 'Save', run: (index: number) => post({ type: 'saveFile', index }) };

  document.querySelector('main')?.remove();
  document.body.append(
    element(
      'main',
      { class: 'reader' },
      banner ? element('div', { class: 'notice info' }, icon('tone'), element('div', { class: 'words' }, banner)) : '',
      element('h1', { dir: 'auto' }, subject || '(no subject)'),
      element(
        'dl',
        { class: 'head' },
        ...facts.flatMap(([name, value]) => [element('dt', {}, name), element('dd', {}, value)]),
      ),
      element('div', { class: 'bar' }, ...switches),
      element('div', { class: 'panes' }, ...views.values()),
      files.length > 0 ? element('ul', { class: 'files', 'aria-label': 'Attachments' }, ...fileItems(files, save)) : '',
    ),
  );
  choose([...views.keys()][0]);
  frame.show(html ?? '');
});
post({ type: 'ready' });
