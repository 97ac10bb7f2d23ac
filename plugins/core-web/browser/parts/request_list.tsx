import type { VNode } from 'preact';
import type { RequestRow } from '../../wire/rows.ts';
import { requestUrl } from '../data/route.ts';
import { Action } from './action.tsx';
import { count, sentence } from './format.ts';
import { Sign, WORDS } from './status.tsx';
import { Since } from './times.tsx';

export function CancelRequest({ request }: { request: RequestRow }): VNode {
  return (
    <Action
      label="Cancel"
      title={`Cancel request ${request.id} for ${request.builder.name}`}
      consequence="It leaves the queue. If its build has begun meanwhile, that is stopped."
      verb="Cancel the request"
      path={`buildrequests/${request.id}`}
      method="cancel"
      isDrastic
    />
  );
}

function whyOf({ status, waitReasons, collapsedIntoId }: RequestRow): string {
  if (collapsedIntoId !== null) return `Merged into request ${collapsedIntoId}`;
  return sentence(waitReasons.join('; ') || WORDS[status]);
}

export function RequestList(props: {
  requests: readonly (RequestRow & { count?: number })[];
}): VNode {
  return (
    <ul class="card rows requests">
      {props.requests.map(({ count: behind = 1, ...request }) => (
        <li key={request.id}>
          <Sign status={request.status} />
          <a class="name whole-row clip" href={requestUrl(request.id)}>
            {request.builder.name}
          </a>
          <div class="what">
            <div>{whyOf(request)}</div>
            <div class="details">
              <span class="clip">{request.subject}</span>
              {request.priority !== 0 && <span>priority {request.priority}</span>}
              {behind > 1 && (
                <a class="link" href={`#/pendingbuildrequests?builder=${request.builder.id}`}>
                  {count(behind - 1)} more behind it
                </a>
              )}
            </div>
          </div>
          <div class="state">
            {request.status === 'waiting' && <CancelRequest request={request} />}
          </div>
          <div class="when">
            {request.status === 'waiting' && <Since at={request.submittedAt} />}
          </div>
        </li>
      ))}
    </ul>
  );
}
