import type { MessageBox } from './box/message-box';
import type { FromForm } from './contract';

/** Such a file would be held in memory several times over on its way to the extension. */
const MAX_DROPPED = 100 * 1024 * 1024;

interface Intake {
  readonly box: MessageBox;
  readonly isLocked: () => boolean;
  readonly takesInlineImages: () => boolean;
  readonly post: (message: FromForm) => void;
  readonly refuse: (reason: string) => void;
}

/** Takes files that are pasted or dropped on the page. An image that lands in a Markdown body goes inline there. */
export function acceptFiles({ box, isLocked, takesInlineImages, post, refuse }: Intake): void {
  async function attach(file: File, target: EventTarget | null): Promise<void> {
    if (file.size > MAX_DROPPED) return refuse(`${file.name} is too large to drop or paste. Use Attach for it.`);
    const inline = target === box.area && takesInlineImages() && file.type.startsWith('image/');
    const cid = inline ? `${crypto.randomUUID().slice(0, 8)}@sendoff` : undefined;
    if (cid) box.insert(`![${file.name.replace(/[[\]\\]/g, '')}](cid:${cid})`);
    const bytes = await file.arrayBuffer().catch(() => undefined);
    if (bytes) post({ type: 'attachData', name: file.name, bytes: new Uint8Array(bytes), cid });
    else refuse(`${file.name} could not be read. A folder has to be packed first.`);
  }

  function take(event: Event, data: DataTransfer | null): void {
    // The editor's own list names every dragged resource; the standard one only the first.
    const listed =
      event.type === 'drop' ? data?.getData('application/vnd.code.uri-list') || data?.getData('text/uri-list') : '';
    const uris = (listed ?? '').split(/\r?\n/).filter(uri => /^(?!https?:|mailto:)[\w+.-]+:/.test(uri));
    // Office programs put a picture of copied text on the clipboard beside the text.
    const isText = event.type === 'paste' && data?.types.includes('text/plain') && data.types.includes('text/html');
    const files = isText ? [] : [...(data?.files ?? [])];
    if (files.length + uris.length === 0) return;
    event.preventDefault();
    if (isLocked()) return;
    if (files.length > 0) for (const file of files) void attach(file, event.target);
    else post({ type: 'attachUris', uris });
  }

  document.addEventListener('paste', event => take(event, event.clipboardData));
  document.addEventListener('drop', event => take(event, event.dataTransfer));
  for (const type of ['dragenter', 'dragover'] as const) {
    document.addEventListener(type, event => {
      if (event.dataTransfer?.types.some(kind => kind === 'Files' || kind.endsWith('uri-list'))) event.preventDefault();
    });
  }
}
