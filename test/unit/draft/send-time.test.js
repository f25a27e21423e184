import assert from 'node:assert/strict';
import { readSendTime, timeUntil } from '../../../src/draft/send-time.ts';

describe('a time to send, in words', () => {
  const now = new Date(2030, 0, 7, 12, 0); // A Monday.

  it('is the next such time, and nine in the morning where no hour is named', () => {
    const times = {
      'tomorrow 9am': [8, 9],
      ' Friday  14:00': [11, 14],
      'on fri at 2.30pm': [11, 14, 30],
      'tomorrow 8': [8, 8],
      'tomorrow morning': [8, 9],
      'monday 14:00': [7, 14],
      'monday 9am': [14, 9],
      monday: [14, 9],
      '31 jan': [31, 9],
      'in half an hour': [7, 12, 30],
      '2h': [7, 14],
    };
    for (const [text, parts] of Object.entries(times))
      assert.equal(readSendTime(text, now), +new Date(2030, 0, ...parts), text);
  });

  it('may name its zone', () => assert.equal(readSendTime('31 jan 9am UTC', now), Date.UTC(2030, 0, 31, 9)));

  it('is refused if a word is not understood, if it has two readings, or if it is past', () => {
    const texts = [
      'fridya 14:00',
      'tomorrow 25:00',
      'friday 9-10am',
      '1.2.2030',
      '3/4 9am',
      'today 9am',
      'last friday',
      '',
    ];
    assert.deepEqual(
      texts.filter(text => readSendTime(text, now)),
      [],
    );
  });

  it('is told as a distance too', () =>
    assert.deepEqual(
      [90e3, 3600e3, 21 * 3600e3, 4 * 86400e3].map(ahead => timeUntil(+now + ahead, now)),
      ['in 90 seconds', 'in 60 minutes', 'in 21 hours', 'in 4 days'],
    ));
});
