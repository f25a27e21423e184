declare module 'iconv-lite/encodings/*' {
  /** By name: another name, or the characters of the last 128 or all 256 bytes. */
  const tables: Record<string, string | { chars?: string }>;
  export default tables;
}
