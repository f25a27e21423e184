import type { ResolvedAccount } from '../mail/account';
import type { CertificateSummary } from '../mail/mail-error';
import { digest } from './digest';
import { describeServer, type Profile } from './profile';
import { serverIdentity } from './read-profile';
import { detours, isEndpointChange } from './route-changes';
import type { Memory, Questions } from './surroundings';

/** What the user has said about one server and user. */
interface Said {
  readonly fingerprint?: string;
  /** Digests of the routes that its secret may take. */
  readonly routes?: readonly string[];
  /** `routes` has them all. Without this it has only those of workspaces, and the user's own is yet to be seen. */
  readonly complete?: boolean;
}

/** Which certificate stands for a server, and by which routes (security, CA file, proxy, IMAP) its secret may travel. */
export class Trust {
  constructor(private readonly memory: Memory) {}

  fingerprint(account: ResolvedAccount): string | undefined {
    return this.#said(account).fingerprint;
  }

  pin(account: ResolvedAccount, fingerprint: string): Promise<void> {
    return this.#update(account, { fingerprint });
  }

  /** What the user has yet to see of this route, whichever layer of the settings made it so. */
  async unconfirmed(profile: Profile): Promise<readonly string[]> {
    return this.#unseen(profile, await routeDigest(profile));
  }

  /** `ask` is shown what is unconfirmed, and may throw. What counts is the CA file as it was before the question. */
  async confirm(profile: Profile, ask?: (unconfirmed: readonly string[]) => Promise<void>): Promise<void> {
    const route = await routeDigest(profile);
    const unconfirmed = this.#unseen(profile, route);
    if (unconfirmed.length > 0) await ask?.(unconfirmed);
    const { routes = [], complete } = this.#said(profile.account);
    const isOwn = profile.workspaceChanges.length === 0;
    if (routes.includes(route) && (complete || !isOwn)) return;
    await this.#update(profile.account, { routes: [...new Set([...routes, route])], complete: complete || isOwn });
  }

  async forget(account: ResolvedAccount): Promise<void> {
    await this.memory.update(serverIdentity(account), undefined);
  }

  #unseen(profile: Profile, route: string): readonly string[] {
    const { routes = [], complete } = this.#said(profile.account);
    if (routes.includes(route)) return [];
    if (profile.workspaceChanges.length > 0) return profile.workspaceChanges;
    return complete ? detours(profile) : [];
  }

  #said(account: ResolvedAccount): Said {
    return this.memory.get(serverIdentity(account), {});
  }

  async #update(account: ResolvedAccount, change: Said): Promise<void> {
    await this.memory.update(serverIdentity(account), { ...this.#said(account), ...change });
  }
}

/** The CA file counts by its content: a repository can change that without changing a setting. */
async function routeDigest({ account, imap, workspaceChanges }: Profile): Promise<string> {
  const { readAuthorities } = await import('../mail/route');
  const endpoint = workspaceChanges.filter(isEndpointChange);
  return digest([account.security, await readAuthorities(account), account.proxy, imap?.host, imap?.port, ...endpoint]);
}

export async function confirmCertificate(
  questions: Questions,
  profile: Pick<Profile, 'account'>,
  certificate: CertificateSummary,
): Promise<boolean> {
  const { names, issuer, validFrom, validTo, fingerprint } = certificate;
  const detail = [
    `Issued to: ${names.join(', ')}\nIssued by: ${issuer}\nValid: ${validFrom} to ${validTo}\nSHA-256: ${fingerprint}`,
    "Trust it only if the server's owner confirms this fingerprint. It will count for this account alone.",
  ].join('\n\n');
  return (
    (await questions.choose(
      `Trust this certificate for ${describeServer(profile)}?`,
      detail,
      'Trust This Certificate',
    )) !== undefined
  );
}
