import type { HostRules } from '../../signing/location.js';
import type { Provider } from '../../signing/provider.js';
import type { KeyScheme } from './string-to-sign.js';

/** What a dialect's provider takes from its row as it is. */
type Traits = HostRules &
  Pick<Provider, 'keyEncoding' | 'headerPrefix' | 'policyRules' | 'minPartSize' | 'checksumHeaders'>;

export interface Dialect extends KeyScheme, Traits {
  queryPrefix: string;
  tokenParameter: string;
  lowerCaseFormFields: boolean;
  collapsesSpaces: boolean;
  mustSignContentType: boolean;
  /** A URL has the signing parameters, and then the caller's as they were given. */
  keepsQueryOrder?: boolean;
  /** It takes a body in the aws-chunked encoding. */
  takesChunks?: boolean;
}
