import type { EC2, Image } from '@aws-sdk/client-ec2';
import { CannotStart } from 'millwright/sdk';
import type { MachineOptions } from './options.ts';

/** The id of the image: the one given, or else the best of those that the options allow. */
export async function chooseImage(
  ec2: EC2,
  { ami, validAmiOwners, validAmiName, validAmiLocationRegex: pattern }: MachineOptions,
  abortSignal: AbortSignal,
): Promise<string> {
  if (ami !== undefined) return ami;
  // Anyone can publish an image under any name.
  if (validAmiOwners === undefined) throw new CannotStart('neither ami nor validAmiOwners is set');
  const Filters = [{ Name: 'state', Values: ['available'] }];
  if (validAmiName !== undefined) Filters.push({ Name: 'name', Values: [validAmiName] });
  const rank = ({ ImageLocation = '', CreationDate = '' }: Image): string | undefined => {
    if (pattern === undefined) return CreationDate;
    const match = pattern.exec(ImageLocation);
    return match === null ? undefined : (match[1] ?? ImageLocation);
  };
  let best: { readonly id: string; readonly rank: string } | undefined;
  let NextToken: string | undefined;
  do {
    const query = { Owners: validAmiOwners, Filters, MaxResults: 1000, NextToken };
    const page = await ec2.describeImages(query, { abortSignal });
    for (const image of page.Images ?? []) {
      const own = rank(image);
      if (own === undefined || image.ImageId === undefined) continue;
      if (best === undefined || own.localeCompare(best.rank, 'en', { numeric: true }) > 0)
        best = { id: image.ImageId, rank: own };
    }
    NextToken = page.NextToken;
  } while (NextToken);
  if (best !== undefined) return best.id;
  const wanted = [validAmiName, pattern].filter(Boolean).join(' and ') || 'anything';
  throw new CannotStart(`no image of ${validAmiOwners.join(', ')} matches ${wanted}`);
}
