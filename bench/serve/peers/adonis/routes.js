import router from '@adonisjs/core/services/router';
import { BaseModel, column } from '@adonisjs/lucid/orm';
import { orders, pageLevel, withOneMore } from '../../content.js';
import { shellData, withVisit } from '../visit.js';

class Fortune extends BaseModel {}
column({ isPrimary: true })(Fortune.prototype, 'id');
column()(Fortune.prototype, 'message');

router.use([
  () => import('@adonisjs/core/bodyparser_middleware'),
  () => import('@adonisjs/session/session_middleware'),
  () => import('@adonisjs/shield/shield_middleware'),
]);

function guard({ session, response }, next) {
  const user = session.get('user');
  if (!user) return response.redirect('/login');
  return user.level < pageLevel ? response.forbidden() : next();
}

router
  .get('/page', ({ session, request, view }) => {
    session.put('history', withVisit(session.get('history'), request.url()));
    return view.render('page', {
      ...shellData(request.headers(), request.url(), session.get('user'), 'orders'),
      orders,
    });
  })
  .use(guard);
router.get('/fortunes', async ({ request, view }) => {
  const fortunes = withOneMore(await Fortune.all());
  return view.render('fortunes', {
    ...shellData(request.headers(), request.url(), null, 'fortunes'),
    fortunes,
  });
});
router.post('/enter', ({ session, request }) => {
  session.put('user', { login: request.input('login'), level: Number(request.input('level')) });
  return 'ok';
});
router.get('/admin', ({ session }) => session.get('history'));
