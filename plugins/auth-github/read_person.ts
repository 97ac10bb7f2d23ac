import { type Person, UserError, z } from 'millwright/sdk';
import { askGitHub, type Call } from './ask_github.ts';

const PAGE_SIZE = 100;
const MOST_PAGES = 10;

const account = z.object({ login: z.string() });
const team = z.object({ slug: z.string(), organization: account });

/** The owner of a token, with their organisations and teams as groups. */
export async function readPerson(apiUrl: string, withTeams: boolean, call: Call): Promise<Person> {
  async function list<Item>(path: string, item: z.ZodType<Item>): Promise<Item[]> {
    const items: Item[] = [];
    for (let page = 1; page <= MOST_PAGES; page++) {
      const url = `${apiUrl}${path}?per_page=${PAGE_SIZE}&page=${page}`;
      const { value, hasMore } = await askGitHub(url, z.array(item), call);
      items.push(...value);
      if (!hasMore) return items;
    }
    throw new UserError(`${path} lists more than ${PAGE_SIZE * MOST_PAGES}`);
  }

  const { value: user } = await askGitHub(`${apiUrl}user`, account, call);
  const organisations = await list('user/orgs', account);
  const teams = withTeams ? await list('user/teams', team) : [];
  const groups = [
    ...organisations.map(({ login }) => login),
    ...teams.map(({ slug, organization }) => `${organization.login}/${slug}`),
  ];
  return { name: user.login, groups };
}
