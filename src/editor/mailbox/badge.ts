import type * as vscode from 'vscode';
import type { Memory } from '../../accounts/surroundings';
import { NewMail } from '../../office/new-mail';
import type { Store } from '../../store/store';
import { coalesce } from '../coalesce';
import { reportError } from '../notifications';

/** The count on the view's icon. Coming to the view clears it, as does `clear`. */
export function showBadge(tree: vscode.TreeView<unknown>, store: Store, memory: Memory) {
  const newMail = new NewMail(store, memory);
  const update = coalesce(300, async () => {
    const value = await newMail.count();
    tree.badge = value > 0 ? { value, tooltip: `${value} new in Local Inbox` } : undefined;
  });
  const clear = () => void newMail.seen().then(update, reportError);
  const watcher = tree.onDidChangeVisibility(({ visible }) => visible && clear());
  store.events.on('change', update);
  update();
  function dispose() {
    watcher.dispose();
    store.events.off('change', update);
  }
  return { clear, dispose };
}
