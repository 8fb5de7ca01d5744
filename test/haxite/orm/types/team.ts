import { hasMany, model, string } from 'haxite/orm';
// oxlint-disable-next-line import/no-cycle
import { Player } from './player.js';

export class Team extends model(
  'teams',
  { code: string(3).column('team_code'), players: hasMany(() => Player) },
  { key: 'code' },
) {}
