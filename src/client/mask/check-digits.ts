export function passesLuhn(digits: string): boolean {
  const sum = [...digits].reverse().reduce((total, digit, place) => {
    const value = Number(digit) * (1 + (place % 2));
    return total + (value > 9 ? value - 9 : value);
  }, 0);
  return sum % 10 === 0;
}

export const isCpf = (text: string): boolean => endsInModulo11(text, (place) => place + 2);

export const isCnpj = (text: string): boolean => endsInModulo11(text, (place) => (place % 8) + 2);

/** Both ids end in two check digits. `place` counts from the right, and a letter is worth its code minus 48. */
function endsInModulo11(text: string, weightAt: (place: number) => number): boolean {
  const values = [...text.replace(/[^\dA-Z]/g, "")]
    .map((character) => character.charCodeAt(0) - 48)
    .reverse();
  const checks = (position: number): boolean => {
    const sum = values
      .slice(position + 1)
      .reduce((total, value, place) => total + value * weightAt(place), 0);
    return values[position] === ((sum * 10) % 11) % 10;
  };
  return new Set(values).size > 1 && checks(0) && checks(1);
}
