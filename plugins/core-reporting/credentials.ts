/** The credentials that one try has used. A receiver or a library may quote them in an error. */
export class Credentials {
  readonly #forms = new Set<string>();

  add(value: string): string {
    const forms = [
      value,
      value.trim(),
      JSON.stringify(value).slice(1, -1),
      new URLSearchParams({ '': value }).toString().slice(1),
      Buffer.from(value).toString('base64'),
    ];
    if (URL.canParse(value)) {
      // The secret of a webhook is somewhere in its path or query, which servers like to echo.
      const { pathname, search, searchParams, password } = new URL(value);
      const pieces = [pathname + search, ...pathname.split('/'), ...searchParams.values()];
      forms.push(password, ...pieces.filter((piece) => piece.length >= 8));
    }
    for (const form of forms) if (form !== '') this.#forms.add(form);
    return value;
  }

  hideIn(text: string): string {
    const longestFirst = [...this.#forms].sort((a, b) => b.length - a.length);
    return longestFirst.reduce((rest, form) => rest.replaceAll(form, '<hidden>'), text);
  }
}
