import type { KeyRecipe } from '../../signing/provider.js';
import { credentialScope, dayOf, type Scope } from './string-to-sign.js';

export function signingKey(scope: Scope, secret: string): KeyRecipe {
  const { dialect, timestamp, region, service } = scope;
  return {
    id: `${credentialScope(scope)}\n${secret}`,
    derive({ hmac }) {
      const dateKey = hmac('sha256', dialect.keyPrefix + secret, dayOf(timestamp));
      const regionKey = hmac('sha256', dateKey, region);
      const serviceKey = hmac('sha256', regionKey, service);
      return hmac('sha256', serviceKey, dialect.terminator);
    },
  };
}
