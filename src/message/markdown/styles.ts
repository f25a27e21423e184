// Mail clients drop style sheets, so every element carries its own style. Text and links set no colour, and so follow
// a client's dark mode; whatever sets a background sets its colour too.

const SANS = "-apple-system,'Segoe UI',Roboto,Helvetica,Arial,sans-serif";
const MONO = "Consolas,Menlo,'DejaVu Sans Mono','Courier New',monospace";
const RULE = '1px solid #d0d7de';
const heading = (size: number) => `margin:20px 0 10px;font-size:${size}px;line-height:1.25;font-weight:600`;

export const BODY = `font-family:${SANS};font-size:15px;line-height:1.5;word-wrap:break-word`;
export const CODE_TABLE = `width:100%;margin:0 0 14px;border-collapse:separate;table-layout:fixed;border:${RULE};border-radius:6px;background-color:#f6f8fa`;
export const CODE_CELL = 'padding:10px 12px;vertical-align:top;text-align:left';
export const GUTTER_CELL = 'padding:10px 0;vertical-align:top;text-align:right';
const CODE = `margin:0;font-family:${MONO};font-size:13px;line-height:19px`;
export const WRAPPED_CODE = `${CODE};color:#1f2328;white-space:pre-wrap;word-wrap:break-word`;
/** Lines that wrapped would fall out of step with their numbers. The padding keeps a scroll bar off the last one. */
export const NUMBERED_CODE = `${CODE};color:#1f2328;white-space:pre;overflow-x:auto;padding-bottom:10px`;
export const LINE_NUMBERS = `${CODE};color:#59636e;white-space:pre;user-select:none`;
export const MARKED_NUMBER = 'color:#82071e;background-color:#ffebe9;font-weight:600';
export const CODE_SPAN = `padding:1px 4px;border-radius:4px;font-family:${MONO};font-size:90%;color:#1f2328;background-color:#eff1f3`;

/** By tag, for text that runs from the left. */
export const ELEMENTS: Readonly<Record<string, string>> = {
  p: 'margin:0 0 14px',
  h1: heading(24),
  h2: heading(20),
  h3: heading(17),
  h4: heading(15),
  h5: heading(14),
  h6: heading(13),
  ul: 'margin:0 0 14px;padding:0;padding-left:26px',
  ol: 'margin:0 0 14px;padding:0;padding-left:26px',
  blockquote: 'margin:0 0 14px;padding:0;padding-left:12px;border-left:3px solid #8c959f',
  hr: `margin:18px 0;border:0;border-top:${RULE}`,
  table: 'margin:0 0 14px;border-collapse:collapse',
  th: `padding:5px 12px;border:${RULE};font-weight:600;text-align:left`,
  td: `padding:5px 12px;border:${RULE}`,
  img: 'max-width:100%',
};

export const ALERT_TITLE = 'margin:0 0 4px;font-weight:600';
/** For the bar alone: no colour of text is readable on both white and black. */
export const ALERT_COLOURS: ReadonlyMap<string, string> = new Map([
  ['Note', '#2f81f7'],
  ['Tip', '#2da44e'],
  ['Important', '#a371f7'],
  ['Warning', '#bf8700'],
  ['Caution', '#e5534b'],
]);

const scopes = (style: string, names: string) => names.split(' ').map(name => [name, style] as const);
const wholeLine = 'display:inline-block;min-width:100%';

/** By highlight.js scope. */
export const SYNTAX: ReadonlyMap<string, string> = new Map([
  ...scopes('color:#b3202c', 'keyword doctag type template-tag template-variable'),
  ...scopes('color:#6f42c1', 'title'),
  ...scopes('color:#0550ae', 'attr attribute literal meta number operator variable section selector-class selector-id'),
  ...scopes('color:#0a3069', 'string regexp link'),
  ...scopes('color:#953800', 'built_in symbol bullet'),
  ...scopes('color:#59636e', 'comment code formula'),
  ...scopes('color:#116329', 'name quote selector-tag selector-pseudo'),
  ...scopes('color:#1f2328', 'subst'),
  ...scopes('font-weight:600', 'strong'),
  ...scopes('font-style:italic', 'emphasis'),
  ...scopes(`color:#116329;background-color:#dafbe1;${wholeLine}`, 'addition'),
  ...scopes(`color:#82071e;background-color:#ffebe9;${wholeLine}`, 'deletion'),
]);
