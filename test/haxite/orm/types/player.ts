import { belongsTo, model, string } from 'haxite/orm';
// oxlint-disable-next-line import/no-cycle
import { Team } from './team.js';

export class Player extends model(
  'players',
  { name: string(40), team: belongsTo(() => Team) },
  { unique: [['name', 'teamId']] },
) {}
