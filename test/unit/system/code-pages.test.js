import assert from 'node:assert/strict';
import iconv from 'iconv-lite';
import { decodeAs } from '../../../src/system/code-pages.ts';

describe('code pages', () => {
  it('read what cmd.exe prints in German and in Russian, under each usual name', () => {
    for (const name of ['850', 'cp850', 'CP850', 'ibm850', 'IBM-850', 'oem850'])
      assert.equal(
        decodeAs(Buffer.from('4772 94e1 6520 81 62 65 72'.replaceAll(' ', ''), 'hex'), name, true),
        'Größe über',
      );
    for (const name of ['866', 'cp866', 'ibm866'])
      assert.equal(decodeAs(Buffer.from('8ee8a8a1aaa0', 'hex'), name, true), 'Ошибка');
  });

  it('cover the consoles of Windows’ other languages', () => {
    const samples = {
      437: '├─ ½°',
      720: 'خطأ',
      737: 'Σφάλμα',
      775: 'kļūda',
      852: 'Błąd',
      857: 'başarısız',
      862: 'שגיאה',
      874: 'ผิด',
      932: 'エラー',
      936: '错误',
      949: '오류',
      950: '錯誤',
      1251: 'Ошибка',
      1252: '€ “x”',
    };
    for (const [page, text] of Object.entries(samples))
      assert.equal(decodeAs(iconv.encode(text, `cp${page}`), page), text);
  });

  it('refuse a name that they do not know', () => {
    for (const name of ['cp1', '99999', 'klingon', ''])
      assert.throws(() => decodeAs(Buffer.from('a'), name), RangeError);
  });
});
