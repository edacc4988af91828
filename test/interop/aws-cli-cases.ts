import fc from 'fast-check';

// Config files, credentials files and variables as people write them. Every key, token and endpoint is unique, so a
// URL shows which line it came from. No case names a metadata service, and none can turn off the mock's endpoint.

const NAMES = ['default', 'work', 'base', 'My Mac'];
const REGIONS = ['eu-west-1', 'us-east-2', 'us-west-2'];
const SECRETS = ['s', 's', 'a/b+c=', 'pass #word', 'a ;b', '#a', '%(x)s:é'];
const arn = (name) => `arn:aws:iam::123456789012:role/${name}`;

/** What may have been written as the secret of an access key. */
export const secretsOf = (key) => SECRETS.map((start) => start + (Number(key.slice('KEY'.length)) + 1));

/** `folder` has `helper` and `web-token`, and is the home. */
export function generateCases({ seed, count, folder, callsAws }) {
  return fc
    .sample(fc.infiniteStream(fc.noBias(fc.nat(9999))), { seed, numRuns: count })
    .map((numbers) => new Author(numbers, folder, callsAws).write());
}

class Author {
  serial = 0;

  constructor(numbers, folder, callsAws) {
    Object.assign(this, { numbers, folder, callsAws });
    // Most odd lines stop the AWS CLI, so most cases have few.
    this.oddness = this.pick([0, 0.3, 1, 2]);
  }

  pick = (choices) => choices[this.numbers.next().value % choices.length];
  chance = (percent) => this.numbers.next().value < percent * 100;
  maybe = (percent, make) => (this.chance(percent) ? make() : []);
  odd = (percent) => this.chance(percent * this.oddness);
  unique = (prefix) => `${prefix}${++this.serial}`;

  write() {
    const config = [
      ...NAMES.flatMap((name) => [
        ...this.maybe(85, () => this.profile(name)),
        ...this.maybe(8, () => this.profile(name)),
      ]),
      ...this.maybe(15, () => [['DEFAULT', this.settings(12)]]),
      ['services own', [[this.pick(['s3', 's3', 'sqs']), [['endpoint_url', this.endpoint()]]]]],
      ['sso-session corp', this.portal('corp')],
    ];
    const credentials = [...NAMES, 'DEFAULT'].flatMap((name) =>
      this.maybe(name === 'DEFAULT' ? 8 : 55, () => [
        [name, [...this.maybe(85, this.keys), ...this.settings(6, 0)]],
      ]),
    );
    return {
      config: this.file(config),
      credentials: this.file(credentials),
      env: Object.fromEntries(this.variables()),
      profile: this.chance(35) ? this.pick(NAMES) : undefined,
      region: this.chance(15) ? this.pick(REGIONS) : undefined,
    };
  }

  profile(name) {
    const usual = name === 'default' ? name : `profile ${name.includes(' ') ? `'${name}'` : name}`;
    const others = [name, ` ${usual} `, `profile ${name}`, `profile  "${name}"`, `Profile ${name}`];
    const region = this.maybe(85, () => [['region', this.pick(REGIONS)]]);
    return [[this.chance(25) ? this.pick(others) : usual, [...this.settings(25), ...region]]];
  }

  keys = () =>
    [
      ['aws_access_key_id', this.unique('KEY')],
      ['aws_secret_access_key', this.unique(this.pick(SECRETS))],
      ...this.maybe(25, () => [['aws_session_token', this.unique('token')]]),
      ...this.maybe(6, () => [['aws_security_token', this.unique('old')]]),
    ].filter(() => !this.odd(3));

  endpoint = () => `https://${this.unique('store')}.example`;
  flag = () => this.pick(['true', 'true', 'True', 'false']);
  portal = (name) => [
    ['sso_start_url', `https://${name}.example/start`],
    ['sso_region', 'eu-west-1'],
  ];

  settings(percent, keysPercent = percent * 1.6) {
    const some = (share, make) => this.maybe(percent * share, () => [make()]);
    const s3 = () => [
      ['addressing_style', this.pick(['path', 'virtual', 'auto', 'Path'])],
      ...this.maybe(20, () => [
        [this.pick(['use_dualstack_endpoint', 'use_accelerate_endpoint']), this.flag()],
      ]),
    ];
    return [
      ...this.maybe(keysPercent, this.keys),
      ...some(0.3, () => ['aws_session_token', this.unique('stale')]),
      ...some(0.7, () => ['credential_process', this.command()]),
      ...some(1, () => ['output', 'json']),
      ...some(0.3, () => ['region', this.pick(REGIONS)]),
      ...some(0.8, () => ['endpoint_url', this.endpoint()]),
      ...some(0.3, () => ['services', 'own']),
      ...some(0.8, () => ['s3', s3()]),
      ...some(0.6, () => [this.pick(['use_fips_endpoint', 'use_dualstack_endpoint']), this.flag()]),
      ...(this.callsAws
        ? [...this.maybe(percent * 1.8, this.role), ...this.maybe(percent * 0.6, this.sso)]
        : some(0.2, () => ['ignore_configured_endpoint_urls', this.flag()])),
    ];
  }

  command() {
    const rest = [
      '',
      '',
      ' "a b"',
      " 'a b'c",
      '\n  --next=line',
      '\n  more',
      ' $HOME',
      ' a\\ b',
      ' a;b',
      ' * ~',
    ];
    return `${this.folder}/helper ${this.unique('p')}${this.pick(rest)}`;
  }

  role = () => [
    ['role_arn', arn(this.unique('role'))],
    this.chance(80)
      ? ['source_profile', this.pick(NAMES)]
      : this.pick([
          ['credential_source', 'Environment'],
          ['web_identity_token_file', `${this.folder}/web-token`],
        ]),
    ...this.maybe(20, () => [['external_id', this.unique('id')]]),
    ...this.maybe(20, () => [['role_session_name', this.unique('name')]]),
    ...this.maybe(10, () => [['duration_seconds', '900']]),
  ];

  sso = () =>
    [
      ['sso_account_id', this.unique('1000')],
      ['sso_role_name', this.unique('sso')],
      ...(this.chance(50) ? [['sso_session', 'corp']] : this.portal('legacy')),
    ].filter(() => !this.odd(5));

  variables() {
    const some = (percent, name, value) => this.maybe(percent, () => [[name, value]]);
    const web = () => [
      ['AWS_WEB_IDENTITY_TOKEN_FILE', `${this.folder}/web-token`],
      ...some(85, 'AWS_ROLE_ARN', arn('pod')),
      ...some(30, 'AWS_ROLE_SESSION_NAME', 'pod-name'),
    ];
    return [
      ...this.maybe(15, this.keys).map(([name, value]) => [name.toUpperCase(), value]),
      ...some(40, 'AWS_PROFILE', this.odd(5) ? '' : this.pick(NAMES)),
      ...some(15, 'AWS_DEFAULT_PROFILE', this.pick(NAMES)),
      ...some(10, 'AWS_REGION', this.pick(REGIONS)),
      ...some(10, 'AWS_DEFAULT_REGION', this.pick(REGIONS)),
      ...some(5, 'AWS_ENDPOINT_URL', this.endpoint()),
      ...some(5, 'AWS_ENDPOINT_URL_S3', this.endpoint()),
      ...some(5, this.pick(['AWS_USE_FIPS_ENDPOINT', 'AWS_USE_DUALSTACK_ENDPOINT']), this.flag()),
      ...some(2, this.pick(['AWS_CONFIG_FILE', 'AWS_SHARED_CREDENTIALS_FILE']), ''),
      ...this.maybe(this.callsAws ? 10 : 0, web),
    ];
  }

  file(sections) {
    const lines = this.shuffled(sections).flatMap(([heading, settings]) => {
      const indent = this.odd(8) ? this.pick(['  ', '\t']) : '';
      return [
        `${this.odd(2) ? ' ' : ''}[${heading}]${this.odd(12) ? this.pick(['# old', ' ; old', ' x', ' # [y]']) : ''}`,
        ...this.shuffled(settings).flatMap((setting) => this.setting(setting).map((line) => indent + line)),
        ...this.maybe(50, () => ['']),
      ];
    });
    return `${this.odd(1) ? '\ufeff' : ''}${lines.join('\n')}`.replaceAll(
      '\n',
      this.pick(['\n', '\n', '\r\n']),
    );
  }

  setting([name, value]) {
    const start = `${this.odd(2) ? '  ' : ''}${this.odd(5) ? name.toUpperCase() : name}`;
    const sign = this.odd(15) ? this.pick(['=', ': ', '\t=  ', ':']) : ' = ';
    const comment = this.odd(3) ? this.pick([' # note', ' ; note', '  ']) : '';
    const after = this.odd(6) ? [this.pick(['# region = no', '  ; note', '', '  ', 'my note: 1'])] : [];
    if (this.odd(0.2)) after.push('no setting');
    if (!Array.isArray(value)) return [start + sign + (this.odd(1) ? '' : value) + comment, ...after];
    return [
      start + sign + comment,
      ...value.flatMap((inner) => this.setting(inner).map((line) => `    ${line}`)),
    ];
  }

  /** Also drops most repeats of a name, as they stop the AWS CLI. */
  shuffled(entries) {
    return (this.odd(5) ? entries : [...new Map(entries)])
      .map((entry) => [this.numbers.next().value, entry])
      .sort(([a], [b]) => a - b)
      .map(([, entry]) => entry);
  }
}
