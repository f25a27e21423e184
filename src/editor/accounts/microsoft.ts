import * as vscode from 'vscode';
import type { MicrosoftSignIn } from '../../accounts/microsoft';

export const microsoftSignIn: MicrosoftSignIn = {
  users: () => vscode.authentication.getAccounts('microsoft'),
  session: (scopes, { user, mayPrompt }) =>
    vscode.authentication.getSession('microsoft', scopes, {
      account: user,
      createIfNone: mayPrompt,
      silent: !mayPrompt,
      // Otherwise the editor answers with whoever signed in last.
      clearSessionPreference: mayPrompt && !user,
    }),
};
