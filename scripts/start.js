// `npm start`: sets up, then runs the command line in this process; with no arguments, the demo.
await import('./setup.js');

// npm runs scripts in the project's root, but the user's paths start from where they are.
process.chdir(process.env.INIT_CWD ?? '.');
if (process.argv.length === 2) process.argv.push('demo');
await import('../dist/src/cli/main.js');
