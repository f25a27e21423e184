/** Stands in for the editor's Microsoft sign-in. `next` is who signs in when a person is asked to, or an error. */
export function microsoftSignIn(...labels) {
  const userOf = label => ({ id: `id of ${label}`, label });
  const provider = {
    labels,
    scopes: [],
    tokenOf: label => `token-of-${label}`,
    users: async () => provider.labels.map(userOf),
    async session(scopes, { user, mayPrompt }) {
      provider.scopes.push(scopes);
      if (provider.isOffline || (!user && !mayPrompt)) return undefined;
      if (!user && provider.next instanceof Error) throw provider.next;
      const label = user?.label ?? provider.next;
      provider.labels = [...new Set([...provider.labels, label])];
      return { accessToken: provider.tokenOf(label), account: userOf(label) };
    },
  };
  return provider;
}
