const UNITS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

const onDay = (now: Date, daysAhead: number, hour: number, minute = 0) =>
  new Date(now.getFullYear(), now.getMonth(), now.getDate() + daysAhead, hour, minute).getTime();

export function usualSendTimes(now: Date): { label: string; time: number }[] {
  return [
    { label: 'In an Hour', time: now.getTime() + 3_600_000 },
    { label: 'Tomorrow Morning', time: onDay(now, 1, 9) },
    { label: 'Monday Morning', time: onDay(now, (8 - now.getDay()) % 7 || 7, 9) },
  ];
}

/** Reads `in 20 min`, `17:30` (the next one) and `2030-01-31 09:00`, in local time. Undefined unless it is to come. */
export function readSendTime(text: string, now: Date): number | undefined {
  const [, amount, unit = ''] =
    /^(?:in +)?(\d{1,4}) *(s|sec|seconds?|m|min|minutes?|h|hours?|d|days?)$/i.exec(text.trim()) ?? [];
  if (amount) return now.getTime() + Number(amount) * (UNITS[unit.charAt(0).toLowerCase()] ?? 0);

  const [, date, hour, minute] = /^(?:(\d{4}-\d\d-\d\d)[ T]+)?([01]?\d|2[0-3]):([0-5]\d)$/.exec(text.trim()) ?? [];
  if (!hour) return undefined;
  const day = date ? new Date(`${date}T12:00`) : now;
  // February 30 would be taken for a day in March.
  if (date && day.getDate() !== Number(date.slice(-2))) return undefined;
  return (date ? [0] : [0, 1])
    .map(ahead => onDay(day, ahead, Number(hour), Number(minute)))
    .find(time => time > now.getTime());
}
