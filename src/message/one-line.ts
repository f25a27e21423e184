/** For outside text that goes to a terminal, a log or a question, where a control character would act. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, ' ');

/** With each run of white space as one space. */
export const oneLine = (text: string): string => text.replace(/\s+/g, ' ').trim();
