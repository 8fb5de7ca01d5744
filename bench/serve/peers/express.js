import express from 'express';
import session from 'express-session';
import helmet from 'helmet';
import nunjucks from 'nunjucks';
import { orders, pageLevel, withOneMore } from '../content.js';
import { fortuneReader } from './driver.js';
import { secret, sessionMs, shellData, withVisit } from './visit.js';

const readFortunes = await fortuneReader();
const app = express();
nunjucks.configure(`${import.meta.dirname}/views`, { autoescape: true, express: app });
app.use(helmet());
app.use(session({ secret, resave: false, saveUninitialized: false, cookie: { maxAge: sessionMs } }));

function guard({ session: { user } }, response, next) {
  if (!user) response.redirect('/login');
  else if (user.level < pageLevel) response.sendStatus(403);
  else next();
}

app.get('/page', guard, ({ session, headers, url }, response) => {
  session.history = withVisit(session.history, url);
  response.render('page.njk', { ...shellData(headers, url, session.user, 'orders'), orders });
});
app.get('/fortunes', async ({ headers, url }, response) => {
  const fortunes = withOneMore(await readFortunes());
  response.render('fortunes.njk', { ...shellData(headers, url, null, 'fortunes'), fortunes });
});
app.post('/enter', ({ session, query }, response) => {
  session.user = { login: query.login, level: Number(query.level) };
  response.end();
});
app.get('/admin', ({ session }, response) => response.json(session.history));
app.listen(Number(process.env.PORT), '127.0.0.1');
