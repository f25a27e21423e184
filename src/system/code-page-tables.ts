// Only iconv-lite's tables are used: with its decoders for East Asia, which Node has too, it is half a megabyte.
import tables from 'iconv-lite/encodings/sbcs-data-generated.js';
import moreTables from 'iconv-lite/encodings/sbcs-data.js';

/** The characters of the last 128, or all 256, bytes of a DOS code page. */
export function charactersOf(page: string): string | undefined {
  const table = tables[`cp${page}`] ?? moreTables[`cp${page}`];
  return typeof table === 'object' ? table.chars : undefined;
}
