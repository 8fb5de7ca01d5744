import { del, formOf, get, post, recordOf, type Args, type Context } from 'haxite';
import { z } from 'zod';
import { Event } from './models/event.js';

export const EventForm = formOf(Event, [
  'title',
  'summary',
  'seats',
  'fee',
  'listed',
  'kind',
  { audience: { control: 'radios' } },
  'day',
  { starts: { timeZone: 'Europe/Paris' } },
  'doorCode',
  'poster',
  'extras',
  { venue: { query: (all) => all.where('open', '=', true) } },
  'topics',
  { tickets: ['name', 'price'] },
]);
const OneEvent = z.object({ event: recordOf(Event) });
const Revision = EventForm.extend(OneEvent.shape);

export class Events {
  @get('/new')
  write(c: Context) {
    return c.render('events/edit', { event: null });
  }

  @post('/new', EventForm)
  async create(c: Context, args: Args<typeof EventForm>) {
    const { id } = await EventForm.create(args);
    return c.redirect(c.url('events.edit', { event: id }), { info: c.t.tickets.saved });
  }

  @get('/:event', OneEvent)
  edit(c: Context, { event }: Args<typeof OneEvent>) {
    return c.render('events/edit', { event });
  }

  @post('/:event', Revision)
  async revise(c: Context, args: Args<typeof Revision>) {
    const { id } = await EventForm.update(args.event, args);
    return c.redirect(c.url('events.edit', { event: id }), { info: c.t.tickets.saved });
  }

  @del('/:event', OneEvent)
  async cancel(c: Context, { event }: Args<typeof OneEvent>) {
    await event.delete();
    return c.redirect(c.url('events.write'));
  }
}
