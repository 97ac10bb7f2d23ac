/** What the command line asks for. Paths are absolute. */
export interface Wish {
  readonly builder: string;
  readonly basedir: string;
  readonly plugins: readonly string[];
  readonly properties: Readonly<Record<string, string>>;
  readonly tree?: string | undefined;
  readonly worker?: string | undefined;
  readonly buildDir?: string | undefined;
  readonly verbose: boolean;
}
