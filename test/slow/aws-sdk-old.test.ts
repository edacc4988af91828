import { describe } from 'vitest';
import { chooseVersions } from '../aws-sdk/sdks.js';

chooseVersions('old');

describe('changes', () => import('../aws-sdk/changes.test.js'));
describe('differential', () => import('../aws-sdk/differential.test.js'));
describe('equal clients', () => import('../aws-sdk/equal-clients.test.js'));
describe('fallback', () => import('../aws-sdk/fallback.test.js'));
describe('tenants', () => import('../aws-sdk/tenants.test.js'));
