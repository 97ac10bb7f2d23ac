// The configuration of both masters in compose.yaml. The database's password is in PGPASSWORD.
const { CI_TOKEN, WORKER_PASSWORD } = process.env;

export default {
  url: 'http://127.0.0.1:8010/',
  db: { url: 'postgresql://millwright@db/millwright' },
  www: { host: '0.0.0.0', auth: { tokens: [{ name: 'ci', token: CI_TOKEN, role: 'admin' }] } },
  workers: [{ type: 'Worker', name: 'lab1', password: WORKER_PASSWORD }],
  schedulers: [{ type: 'ForceScheduler', name: 'force', builderNames: ['count'] }],
  builders: [
    {
      name: 'count',
      workerNames: ['lab1'],
      steps: [{ type: 'ShellCommand', command: 'for n in $(seq 60); do echo $n; sleep 1; done' }],
    },
  ],
};
