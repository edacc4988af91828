import { endingIn, type HostForm } from '../hosts.js';

export const OSS_DOMAIN = '.aliyuncs.com';

const PUBLIC = String.raw`oss-(?:accelerate(?:-overseas)?|(?<region>[a-z\d-]+?)(?:-internal)?)`;

const onOss = (labels: string): RegExp => endingIn(labels + OSS_DOMAIN.replaceAll('.', '\\.'));

export const OSS_HOSTS: readonly HostForm[] = [
  { pattern: onOss(String.raw`cb-[a-z\d]+\.[a-z\d-]+\.oss-cloudbox[a-z-]*`), needsEndpoint: true },
  { pattern: onOss(String.raw`[a-z\d-]+\.oss-(?:accesspoint|object-process|dls)`), needsEndpoint: true },
  { pattern: onOss(String.raw`s3\.${PUBLIC}`), signsAs: 's3' },
  // Dual stack.
  { pattern: onOss(String.raw`(?<region>[a-z]{2}-[a-z\d-]+)\.oss`), takesS3: true },
  // From before there were regions.
  { pattern: onOss('oss(?:-internal)?'), takesS3: true },
  { pattern: onOss(PUBLIC) },
];
