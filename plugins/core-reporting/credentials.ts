import { Mask } from 'millwright/sdk';

/** Hiding a user name such as `ci` would garble the rest. */
const SHORTEST_HIDDEN = 4;

/** The credentials that one try has used. A receiver or a library may quote them in an error. */
export class Credentials {
  readonly #mask = new Mask();

  add(value: string): string {
    const inForm = new URLSearchParams({ '': value }).toString().slice(1);
    const forms = [value, inForm, Buffer.from(value).toString('base64')];
    if (URL.canParse(value)) {
      // The secret of a webhook is somewhere in its path or query, which servers like to echo.
      const { pathname, search, searchParams } = new URL(value);
      const pieces = [pathname + search, ...pathname.split('/'), ...searchParams.values()];
      forms.push(...pieces.filter((piece) => piece.length >= 8));
    }
    for (const form of forms) if (form.length >= SHORTEST_HIDDEN) this.#mask.add(form, '<hidden>');
    return value;
  }

  hideIn(text: string): string {
    return this.#mask.apply(text);
  }
}
