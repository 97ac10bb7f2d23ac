const { PORT = '8010', IRC_HOST, IRC_PORT = '6667' } = process.env;

const bot = {
  type: 'IRC',
  host: IRC_HOST,
  port: Number(IRC_PORT),
  nick: 'labbot',
  channels: ['#lab'],
  // Anyone in the channel may reserve. A list of accounts would narrow that.
  authz: { reserve: true, release: true },
};

export default {
  title: 'Board lab',
  www: { port: Number(PORT) },
  lab: { boards: ['pi-4', 'beagle', 'nucleo'] },
  reporters: IRC_HOST === undefined ? [] : [bot],
};
