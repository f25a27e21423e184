/** Letters that Unicode does not split into a base and a mark, and punctuation that keyboards lack. */
const PLAIN: Readonly<Record<string, string>> = {
  ...{ ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', ð: 'd', þ: 'th', ı: 'i', ς: 'σ' },
  ...{ '‘': "'", '’': "'", '“': '"', '”': '"', '‐': '-', '–': '-', '—': '-' },
};
const UNPLAIN = new RegExp(`[${Object.keys(PLAIN).join('')}]|[\\p{Mn}\\p{Cf}]`, 'gu');

/** Text as a search compares it: `jose` finds José, and `strasse` finds Straße. */
export const fold = (text: string): string =>
  text
    .normalize('NFKD')
    .toLowerCase()
    .replace(UNPLAIN, letter => PLAIN[letter] ?? '');
