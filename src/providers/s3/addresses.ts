import type { Addresses, NamedObject } from '../vendor.js';

const ACCESS_POINT = String.raw`arn:aws[a-z-]*:s3[a-z-]*:[^:/]*:\d+:(?:outpost[/:][^/:]+[/:])?accesspoint[/:][^/]+`;
/** An access point stands in the bucket's place, slashes and all, as the AWS CLI has it. */
const UNDER_ACCESS_POINT = new RegExp(`^(${ACCESS_POINT})/?(.*)$`, 's');
const ACCESS_POINT_ARN = new RegExp(`^(${ACCESS_POINT})(?:/object/(.*))?$`, 's');
const OBJECT_ARN = /^arn:aws[a-z-]*:s3:::([^/]*)\/?(.*)$/s;

function objectIn(match: RegExpExecArray | null): NamedObject | undefined {
  return match ? { bucket: match[1] as string, key: match[2] ?? '' } : undefined;
}

export const addresses: Addresses = {
  schemes: ['s3', 's3a', 's3n'],
  areCommon: true,
  afterScheme: (text) => objectIn(UNDER_ACCESS_POINT.exec(text)),
  withoutScheme: (text) => objectIn(OBJECT_ARN.exec(text) ?? ACCESS_POINT_ARN.exec(text)),
  toolParameters: /^x-(?:id|amz-(?:s3session-token|checksum-mode))$/,
};
