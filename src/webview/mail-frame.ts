import { element } from './dom';

const NONCE = document.currentScript?.nonce ?? '';
const ACTIVE =
  'script, iframe, frame, frameset, object, embed, link, meta, base, audio, video, source, template, animate, set';
const LOADING_ATTRIBUTES = ['srcset', 'background', 'poster', 'ping', 'action', 'formaction', 'autofocus'];
const PAGE_STYLE = `html{color:#1f2328;background:#fff;color-scheme:light}body{margin:14px 16px;font:15px/1.5 sans-serif}
pre{font-size:13px}.not-loaded{padding:2px 6px;border:1px dashed #8c959f;color:#59636e;font-size:12px}`;

/**
 * Shows a message's HTML as a mail client would. The frame's sandbox allows no script and the page's policy no remote
 * load; what is removed here is a second fence. The policy also forbids inline styles, so they are applied from script.
 */
export class MailFrame {
  readonly element: HTMLIFrameElement;
  #html = '';

  constructor(
    title: string,
    private readonly onLink: (url: string) => void,
  ) {
    this.element = element('iframe', { title, sandbox: 'allow-same-origin', class: 'mail' });
    this.element.addEventListener('load', () => this.#draw());
  }

  show(html: string): void {
    if (html === this.#html) return;
    this.#html = html;
    this.#draw();
  }

  #draw(): void {
    const page = this.element.contentDocument;
    if (!page) return;
    const source = new DOMParser().parseFromString(this.#html, 'text/html');
    const sheets = [PAGE_STYLE, ...[...source.querySelectorAll('style')].map(style => style.textContent)];
    for (const node of source.querySelectorAll(`${ACTIVE}, style`)) node.remove();
    for (const image of source.querySelectorAll('img:not([src^="data:"])')) {
      image.replaceWith(
        element(
          'span',
          { class: 'not-loaded' },
          `Image not loaded: ${image.getAttribute('alt') || image.getAttribute('src')}`,
        ),
      );
    }
    for (const node of source.querySelectorAll<HTMLElement>('body, body *')) {
      for (const name of node.getAttributeNames()) {
        if (name.startsWith('on') || LOADING_ATTRIBUTES.includes(name)) node.removeAttribute(name);
      }
      const style = node.getAttribute('style');
      node.removeAttribute('style');
      if (style && 'style' in node) node.style.cssText = style;
    }

    const scrolled = page.scrollingElement?.scrollTop ?? 0;
    page.head.replaceChildren(...sheets.map(text => element('style', { nonce: NONCE }, text)));
    page.body.replaceWith(source.body);
    page.scrollingElement?.scrollTo(0, scrolled);
    page.onclick = page.onauxclick = event => {
      event.preventDefault();
      const url = (event.target as Element).closest('a')?.getAttribute('href');
      if (url) this.onLink(url);
    };
    // Shortcuts keep working while the frame has the focus.
    page.onkeydown = event => {
      if (event.key === 'Enter' || /^F\d/.test(event.key))
        this.element.dispatchEvent(new KeyboardEvent('keydown', event));
    };
  }
}
