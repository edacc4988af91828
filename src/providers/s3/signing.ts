import { Encoding } from '../../engines/template.js';
import type { Provider } from '../../signing/provider.js';
import type { Dialect } from '../v4/dialect.js';
import { v4Provider } from '../v4/signing.js';
import { awsHost, awsScopeRegion, placeOnAws } from './hosts.js';

export const DIALECT: Dialect = {
  name: 's3',
  algorithm: 'AWS4-HMAC-SHA256',
  keyPrefix: 'AWS4',
  service: 's3',
  terminator: 'aws4_request',
  headerPrefix: 'x-amz-',
  queryPrefix: 'X-Amz-',
  tokenParameter: 'X-Amz-Security-Token',
  lowerCaseFormFields: false,
  collapsesSpaces: true,
  mustSignContentType: false,
  keyEncoding: Encoding.path,
  scopeRegion: awsScopeRegion,
  serviceHost: awsHost,
  place: placeOnAws,
  policyRules: { needsBucket: true },
  takesChunks: true,
  minPartSize: 5 * 2 ** 20,
  checksumHeaders: {
    md5: 'content-md5',
    sha256: 'x-amz-checksum-sha256',
    sha1: 'x-amz-checksum-sha1',
    crc32: 'x-amz-checksum-crc32',
    crc32c: 'x-amz-checksum-crc32c',
    crc64nvme: 'x-amz-checksum-crc64nvme',
  },
};

export const signing: Provider = v4Provider(DIALECT);
