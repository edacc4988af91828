import { describe, SignpoolError } from '../../errors.js';
import type { Target } from '../../index.js';
import { readHost, readTarget } from '../../providers/index.js';
import { awsDomain } from '../../providers/s3/hosts.js';
import { UsageError } from '../problems.js';

// From AWS's settings to the host that the AWS CLI would choose.

export interface HostSettings {
  /** The address of the service, which a bucket's name is added to. */
  endpoint?: string;
  style: 'auto' | 'path' | 'virtual';
  dualStack?: boolean;
  accelerate?: boolean;
}

const ONE_LABEL = /^[a-z0-9][a-z0-9-]{1,61}[a-z0-9]$/;
const AT_IP_ADDRESS = /^\w+:\/\/(?:[\d.]+(?:[:/]|$)|\[)/;
const ACCELERATED = /^https?:\/\/s3-accelerate\.(?:dualstack\.)?amazonaws\.com\/?$/;
const HAS_DUAL_STACK = /^s3(?:-accesspoint|express.*)?(?:-fips)?$/;

/** `target` has no endpoint yet. */
export function withAwsHost(target: Target, settings: HostSettings): Target {
  const { endpoint, dualStack, accelerate } = settings;
  if (accelerate) return accelerated(target, dualStack);
  const styled = { ...target, endpoint, pathStyle: target.pathStyle ?? usesPathStyle(target, settings) };
  return dualStack ? onDualStack(styled) : styled;
}

/** Undefined leaves it to the library, whose rule for AWS's own hosts is AWS's. */
function usesPathStyle({ bucket = '' }: Target, { style, endpoint = '' }: HostSettings): boolean | undefined {
  if (style === 'auto' || ACCELERATED.test(endpoint)) return undefined;
  return style === 'path' || !ONE_LABEL.test(bucket) || AT_IP_ADDRESS.test(endpoint);
}

/** Where the library would send the request. `service` is the label that starts AWS's part of the host. */
function ordinaryHost(target: Target): { service: string; region: string; pathStyle: boolean } {
  const { location, region } = readTarget(target);
  return {
    service: readHost(location.host)?.service ?? '',
    region,
    pathStyle: location.root !== '/',
  };
}

function cannotUse(setting: string, { bucket }: Target): SignpoolError {
  return new SignpoolError(
    'INVALID_BUCKET',
    `The bucket ${describe(bucket)} cannot be reached with ${setting}.`,
  );
}

function onDualStack(target: Target): Target {
  const { service, region, pathStyle } = ordinaryHost(target);
  if (!HAS_DUAL_STACK.test(service)) throw cannotUse('use_dualstack_endpoint', target);
  return { ...target, endpoint: `https://${service}.dualstack.${region}.${awsDomain(region)}`, pathStyle };
}

function accelerated(target: Target, dualStack?: boolean): Target {
  const { service, region, pathStyle } = ordinaryHost(target);
  if (awsDomain(region) !== 'amazonaws.com')
    throw new UsageError(`${region} has no accelerated host. Turn off use_accelerate_endpoint.`);
  if (service !== 's3' || pathStyle) throw cannotUse('use_accelerate_endpoint', target);
  return { ...target, endpoint: `https://s3-accelerate${dualStack ? '.dualstack' : ''}.amazonaws.com` };
}
