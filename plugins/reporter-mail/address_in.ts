const ATOM = "[\\p{L}\\p{N}!#$%&'*+/=?^_`{|}~-]+";
const LABEL = '[\\p{L}\\p{N}][\\p{L}\\p{N}-]*';
const ADDRESS = new RegExp(`^${ATOM}(\\.${ATOM})*@${LABEL}(\\.${LABEL})*$`, 'u');
const LONGEST_ADDRESS = 254;

/** The one address in `name@domain` or `Full Name <name@domain>`, if it is a valid one. */
export function addressIn(text: string): string | undefined {
  const whole = text.trim();
  const address = whole.endsWith('>') ? whole.slice(whole.lastIndexOf('<') + 1, -1).trim() : whole;
  const isValid = Buffer.byteLength(address) <= LONGEST_ADDRESS && ADDRESS.test(address);
  return isValid ? address : undefined;
}
