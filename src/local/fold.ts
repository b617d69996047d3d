/** Removes case and accents. Marks that are letters in their script, as in Hindi or Thai, stay. */
export function fold(text: string): string {
  return text
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]|\p{Cf}|\0/gu, "")
    .normalize("NFC")
    .toLowerCase();
}
