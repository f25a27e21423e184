import type { FileRow } from './contract';
import { button, element, icon, iconButton } from './dom';

interface FileAction {
  readonly icon: string;
  readonly verb: string;
  readonly run: (index: number) => void;
}

export function fileItems(files: readonly FileRow[], action: FileAction, open?: (row: number) => void): HTMLElement[] {
  return files.map(({ name, detail, missing, index }, row) =>
    element(
      'li',
      { class: missing ? 'file wrong' : 'file' },
      icon(missing ? 'warning' : 'document'),
      open && !missing
        ? button(name, () => open(row), { class: 'name', title: `Open ${name}` })
        : element('span', { class: 'name', title: name }, name),
      element('span', { class: 'detail' }, detail),
      index === undefined ? '' : iconButton(action.icon, `${action.verb} ${name}`, () => action.run(index)),
    ),
  );
}
