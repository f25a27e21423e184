import { casual } from 'chrono-node/en';

const MORNING = 9;
const UNITS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

const onDay = (now: Date, daysAhead: number, hour: number) =>
  new Date(now.getFullYear(), now.getMonth(), now.getDate() + daysAhead, hour).getTime();

export function usualSendTimes(now: Date): { label: string; time: number }[] {
  return [
    { label: 'In an Hour', time: now.getTime() + 3_600_000 },
    { label: 'Tomorrow Morning', time: onDay(now, 1, MORNING) },
    { label: 'Monday Morning', time: onDay(now, (8 - now.getDay()) % 7 || 7, MORNING) },
  ];
}

/**
 * Reads `tomorrow 9am`, `friday 14:00`, `17:30`, `in 20 min` and `2030-01-31 09:00`, in local time unless a zone is
 * named. Undefined unless every word is understood, in one way only, and the time is to come.
 */
export function readSendTime(typed: string, now: Date): number | undefined {
  const text = typed.trim().replace(/\s+/g, ' ').toLowerCase();
  const [, amount, unit = ''] =
    /^(?:in )?(\d{1,4}) ?(s|sec|seconds?|m|min|minutes?|h|hours?|d|days?)$/.exec(text) ?? [];
  if (amount) return now.getTime() + Number(amount) * (UNITS[unit.charAt(0)] ?? 0);
  // 1/2 is in January or in February, depending on who reads it.
  if (text.length > 100 || /last|\d\/\d|\d\.\d+\.|(?<![\d-])\d\d?-\d\d?-\d/.test(text)) return undefined;

  // The library would not read `tomorrow 9`, and its morning starts at six.
  const spelled = text
    .replace(/(day|tomorrow|mon|tue|wed|thu|fri|sat|sun) (\d\d?)$/, '$1 at $2')
    .replace(/^(?:(\D*) )?morning$/, `$1 ${MORNING}am`);
  const [found] = casual.parse(spelled, now, { forwardDate: true });
  if (!found || found.end || !/^\s*(at|on)?\s*$/.test(spelled.replace(found.text, ''))) return undefined;
  const time = found.date();
  const namesAnHour = found.start.isCertain('hour') || /noon|night|evening/.test(text);
  if (!namesAnHour) time.setHours(MORNING, 0, 0, 0);
  // On a Friday afternoon, `friday` is next week's.
  if (time <= now && found.start.isCertain('weekday') && !found.start.isCertain('day'))
    time.setDate(time.getDate() + 7);
  return time > now ? time.getTime() : undefined;
}

/** `in 3 days`, `in 20 minutes`. */
export function timeUntil(time: number, now: Date): string {
  const ahead = time - now.getTime();
  const unit = (['day', 'hour', 'minute'] as const).find(name => ahead >= 2 * (UNITS[name.charAt(0)] ?? 0)) ?? 'second';
  return new Intl.RelativeTimeFormat('en').format(Math.round(ahead / (UNITS[unit.charAt(0)] ?? 1)), unit);
}
