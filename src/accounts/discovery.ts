import dns from 'node:dns/promises';
import { XMLParser } from 'fast-xml-parser';
import * as v from 'valibot';
import { resolveAccount, type Security } from '../mail/account';
import { domainOf } from '../message/address';
import { PROVIDERS, type Provider } from './providers';

/** A suggestion for the user to confirm: DNS answers can be forged. */
export interface Discovery {
  readonly provider: Provider;
  readonly foundBy: string;
}

export interface Lookups {
  readonly resolver: Pick<dns.Resolver, 'resolveMx' | 'resolveSrv'>;
  readonly fetch: (url: string, options: RequestInit) => Promise<Response>;
}

const LOOKUP_TIMEOUT = 5000;
const MAX_AUTOCONFIG = 256 * 1024;
const MAX_REDIRECTS = 3;

/** Finds an address's submission server: the provider table, its MX, autoconfig, then SRV. Only the domain is sent out. */
export async function discoverServer(address: string, lookups?: Lookups): Promise<Discovery | undefined> {
  const domain = domainOf(address);
  const known = PROVIDERS.find(({ domains }) => domains?.test(domain));
  if (known) return { provider: known, foundBy: 'its domain' };
  // No public service knows these names (RFC 6761), and none needs to hear of them.
  if (!lookups && /^[^.]*$|\.(test|invalid|localhost|example|local|internal)$/.test(domain)) return undefined;

  const { resolver, fetch: get } = lookups ?? {
    resolver: new dns.Resolver({ timeout: LOOKUP_TIMEOUT / 2, tries: 2 }),
    fetch,
  };
  const autoconfigs = (url: string) => () => byAutoconfig(url, address, get);
  // The later ways run together, so that dead ends do not add up, and are believed in this order.
  const stages = [
    [() => byExchanger(domain, resolver)],
    [
      autoconfigs(`https://autoconfig.${domain}/mail/config-v1.1.xml`),
      autoconfigs(`https://${domain}/.well-known/autoconfig/mail/config-v1.1.xml`),
      autoconfigs(`https://autoconfig.thunderbird.net/v1.1/${domain}`),
      () => byService(domain, '_submissions', 'tls', resolver),
      () => byService(domain, '_submission', 'starttls', resolver),
    ],
  ];
  for (const stage of stages) {
    for (const attempt of stage.map(way => way().catch(() => undefined))) {
      const found = await attempt;
      if (found) return found;
    }
  }
  return undefined;
}

async function byExchanger(domain: string, resolver: Lookups['resolver']): Promise<Discovery | undefined> {
  const [best] = (await resolver.resolveMx(domain)).sort((a, b) => a.priority - b.priority);
  const provider = PROVIDERS.find(({ exchangers }) => exchangers?.test(best?.exchange.toLowerCase() ?? ''));
  return provider && { provider, foundBy: "the domain's MX record" };
}

/** RFC 6186 and RFC 8314 5.1. A target of "." says that there is no such service. */
async function byService(domain: string, service: string, security: Security, resolver: Lookups['resolver']) {
  const [best] = (await resolver.resolveSrv(`${service}._tcp.${domain}`)).sort(
    (a, b) => a.priority - b.priority || b.weight - a.weight,
  );
  if (!best || best.name === '' || best.name === '.') return undefined;
  return suggestion({ name: domain, host: best.name, port: best.port, security }, "the domain's SRV record");
}

const Server = v.object({
  hostname: v.string(),
  port: v.string(),
  socketType: v.string(),
  username: v.optional(v.string()),
});
const Autoconfig = v.object({
  clientConfig: v.object({ emailProvider: v.object({ outgoingServer: v.array(Server) }) }),
});

async function byAutoconfig(url: string, address: string, get: Lookups['fetch']): Promise<Discovery | undefined> {
  const parser = new XMLParser({
    parseTagValue: false,
    processEntities: false,
    isArray: name => name === 'outgoingServer',
  });
  const { outgoingServer } = v.parse(Autoconfig, parser.parse(await download(url, get))).clientConfig.emailProvider;
  const server = outgoingServer.find(({ socketType }) => /^(SSL|STARTTLS)$/i.test(socketType));
  if (!server) return undefined;
  const domain = domainOf(address);
  const values: Record<string, string> = {
    ADDRESS: address,
    LOCALPART: address.slice(0, -domain.length - 1),
    DOMAIN: domain,
  };
  const fill = (text: string) =>
    text.replace(/%EMAIL(ADDRESS|LOCALPART|DOMAIN)%/g, (_, name: string) => values[name] ?? '');
  const security = /^SSL$/i.test(server.socketType) ? 'tls' : 'starttls';
  const user = server.username ? fill(server.username) : undefined;
  return suggestion(
    { name: domain, host: fill(server.hostname), port: Number(server.port), security, user },
    new URL(url).host,
  );
}

/** Redirects are followed here, so that none leads through plain HTTP. */
async function download(url: string, get: Lookups['fetch'], redirects = 0): Promise<string> {
  const response = await get(url, { redirect: 'manual', signal: AbortSignal.timeout(LOOKUP_TIMEOUT) });
  const location = response.headers.get('location');
  const next = location && new URL(location, url);
  if (!response.ok || !response.body) {
    await response.body?.cancel();
    return next && next.protocol === 'https:' && redirects < MAX_REDIRECTS
      ? download(next.href, get, redirects + 1)
      : '';
  }
  let text = '';
  for await (const piece of response.body.pipeThrough(new TextDecoderStream())) {
    if ((text += piece).length > MAX_AUTOCONFIG) return '';
  }
  return text;
}

/** Throws on a host or port that is none. A known provider's server brings that provider's advice along. */
function suggestion(found: Provider, foundBy: string): Discovery {
  const { host } = resolveAccount(found);
  return { provider: PROVIDERS.find(provider => provider.host === host) ?? { ...found, host }, foundBy };
}
