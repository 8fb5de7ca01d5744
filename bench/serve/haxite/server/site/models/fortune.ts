import { model, string } from 'haxite';

export class Fortune extends model(
  'fortunes',
  { message: string(255) },
  { timestamps: false, managed: false },
) {}
