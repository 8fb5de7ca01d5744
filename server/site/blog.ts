import {
  allowed,
  formOf,
  get,
  level,
  post,
  rateLimit,
  recordOf,
  transaction,
  type Args,
  type Context,
} from 'haxite';
import { z } from 'zod';
import { Comment } from './models/comment.js';
import { Post } from './models/post.js';
import { Tag } from './models/tag.js';

const tagNames = z
  .string()
  .max(400)
  .default('')
  .transform((list) => [...new Set(list.split(',').map((name) => name.trim().toLowerCase()))].filter(Boolean))
  .refine((names) => names.every((name) => name.length <= 40), 'blog.tagTooLong');

const Listing = z.object({ tag: z.string().optional(), page: z.int().min(1).max(10_000).default(1) });
const OnePost = z.object({ id: recordOf(Post, { query: (all) => all.with('author', 'tags') }) });
const OwnPost = z.object({ id: recordOf(Post, { may: 'change', query: (all) => all.with('tags') }) });
const Draft = formOf(Post, ['title', 'body', 'cover']).extend({ tags: tagNames });
const Revision = Draft.extend(OwnPost.shape);
const Reply = formOf(Comment, ['body']).extend(OnePost.shape);

export class Blog {
  @get('/', Listing, { cache: 60 })
  async list(c: Context, { tag, page }: Args<typeof Listing>) {
    const all = allowed(Post, c.user);
    const chosen = tag === undefined ? all : all.where('tags.name', '=', tag);
    const { items, pages } = await chosen
      .with('author', 'tags')
      .compute((of) => ({ commentCount: of.count('comments') }))
      .orderBy('created', 'desc')
      .page(page, 10);
    if (page > 1 && items.length === 0) return c.refuse(404);
    return c.render('blog/list', { posts: items, page, pages, tag });
  }

  @get('/:id', OnePost, { cache: 60, sitemap: () => allowed(Post, null) })
  async post(c: Context, { id: post }: Args<typeof OnePost>) {
    return c.render('blog/post', { post: await post.load('comments.author') });
  }

  @post('/:id', Reply)
  @level(1)
  @rateLimit({ max: 20, seconds: 60, by: (c) => c.member.id })
  async comment(c: Context, { id: post, body }: Args<typeof Reply>) {
    await Comment.create({ body, post, author: c.member });
    return c.redirect(c.url('blog.post', { id: post.id }), { info: c.t.blog.commented });
  }

  @get('/new')
  @level(5)
  write(c: Context) {
    return c.render('blog/edit', { post: null });
  }

  @post('/new', Draft)
  @level(5)
  async publish(c: Context, { title, body, cover, tags }: Args<typeof Draft>) {
    const { id } = await allowed(Post, c.user).create({ title, body, cover, tags: await Tag.named(tags) });
    return c.redirect(c.url('blog.post', { id }), { info: c.t.blog.saved });
  }

  @get('/:id/edit', OwnPost)
  @level(5)
  edit(c: Context, { id: post }: Args<typeof OwnPost>) {
    return c.render('blog/edit', { post });
  }

  @post('/:id/edit', Revision)
  @level(5)
  async revise(c: Context, { id: post, title, body, cover, tags }: Args<typeof Revision>) {
    await transaction(async () => {
      await post.update({ title, body, cover });
      await post.tags.set(await Tag.named(tags));
    });
    return c.redirect(c.url('blog.post', { id: post.id }), { info: c.t.blog.saved });
  }
}
