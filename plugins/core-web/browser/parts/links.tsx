import type { ComponentChildren, VNode } from 'preact';
import { shortRevision } from './format.ts';
import { Icon } from './icon.tsx';

/** A link whose address a build or a commit chose. Any but a web address is shown as text alone. */
export function ForeignLink({
  url,
  children,
}: {
  url: string;
  children: ComponentChildren;
}): VNode {
  const target = url !== '' && URL.canParse(url, location.href) && new URL(url, location.href);
  if (!target || !['http:', 'https:'].includes(target.protocol)) {
    return <span title={url}>{children}</span>;
  }
  return (
    <a class="link" href={target.href} rel="noreferrer nofollow">
      {children}
    </a>
  );
}

export function Branch({ name }: { name: string | null }): VNode | null {
  if (!name) return null;
  return (
    <span class="branch" title={`Branch ${name}`}>
      <Icon name="branch" />
      <span class="clip">{name}</span>
    </span>
  );
}

export function Revision({ id, link = '' }: { id: string | null; link?: string }): VNode | null {
  if (!id) return null;
  const text = <code title={id}>{shortRevision(id)}</code>;
  return link ? <ForeignLink url={link}>{text}</ForeignLink> : text;
}

/** Text in which web addresses are links. */
export function Linked({ text }: { text: string }): VNode {
  const parts = text.split(/(https?:\/\/[^\s<>"]*[^\s<>".,;:!?)'\]])/);
  return (
    <>{parts.map((part, at) => (at % 2 ? <ForeignLink url={part}>{part}</ForeignLink> : part))}</>
  );
}
