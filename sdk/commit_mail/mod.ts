export * from './define_mail_parser.ts';
