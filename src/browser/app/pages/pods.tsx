import { ArrowRight, Boxes } from 'lucide-react';
import type { ReactNode } from 'react';
import { sql } from '../api.js';
import { Awaited, Empty, Problem } from '../ui/feedback.js';
import { Card, Facts, Page } from '../ui/layout.js';
import { useSelect } from '../use-load.js';
import { ago } from '../words.js';

type Pod = Record<'name' | 'state' | 'is_self' | 'domain', string> &
  Record<'address' | 'standby' | 'browser_url' | 'joined' | 'last_seen' | 'fingerprint' | 'error', string | null>;

/** Reading it asks each member how it is. */
const PODS = sql`SELECT name, address, state, is_self, domain, standby, browser_url, fingerprint, error,
    extract(epoch FROM joined) AS joined, extract(epoch FROM last_seen) AS last_seen
  FROM didgets.pods ORDER BY NOT is_self, name`;

export function PodsPage(): ReactNode {
  const pods = useSelect<Pod>(PODS, 5000);
  const domain = pods.value?.at(0)?.domain;
  const about = domain && `The members of the domain ${domain}. Each has its own roles, so you log in when you switch.`;
  return (
    <Page title="Pods" about={about ?? 'Pods that belong together form a domain.'}>
      <Awaited of={pods}>
        {(members) =>
          members.length ? (
            members.map((pod) => <Member key={pod.name} pod={pod} />)
          ) : (
            <div className="card">
              <Empty icon={Boxes} title="This pod is in no domain" text="“didgets domain create” starts one." />
            </div>
          )
        }
      </Awaited>
    </Page>
  );
}

/** The address is another pod's text, so it is a link only if it is that of a web page. */
function browserOf({ browser_url: url }: Pod): string | undefined {
  return url !== null && /^https?:\/\//.test(url) && URL.canParse(url) ? new URL(url).origin : undefined;
}

function Switch({ pod }: { pod: Pod }): ReactNode {
  const origin = browserOf(pod);
  if (pod.is_self === 't') return <span className="badge good">this pod</span>;
  if (!origin) return <span className="muted">It serves no Browser.</span>;
  return (
    <a className="button" href={`${origin}/#pods`} rel="noreferrer">
      Switch to {pod.name} <ArrowRight />
    </a>
  );
}

function Member({ pod }: { pod: Pod }): ReactNode {
  return (
    <Card title={pod.name} actions={<Switch pod={pod} />}>
      <Facts
        of={[
          ['State', <span className={`badge ${pod.state === 'up' ? 'good' : 'bad'}`}>{pod.state}</span>],
          ['Takes', pod.standby && (pod.standby === 't' ? 'reads, as a standby' : 'reads and writes')],
          ['SQL address', pod.address],
          ['Browser', browserOf(pod)],
          ['Joined', ago(pod.joined)],
          ['Last seen', ago(pod.last_seen)],
          ['Certificate, SHA-256', pod.fingerprint && <code>{pod.fingerprint}</code>],
        ]}
      />
      {pod.error !== null && <Problem error={{ message: pod.error }} />}
    </Card>
  );
}
