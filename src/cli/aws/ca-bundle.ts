import { firstSet } from '../variables.js';
import { activeProfile } from './profile.js';

/** Read once, because the variables are swapped while a role's credentials are fetched. */
let found: { path?: string } | undefined;

/** The file of certificates that the AWS CLI would trust in place of the usual ones. */
export function caBundleOfAws(profileFlag?: string): string | undefined {
  found ??= {
    path: firstSet('AWS_CA_BUNDLE') ?? activeProfile(profileFlag, false).settings.get('ca_bundle'),
  };
  return found.path;
}
