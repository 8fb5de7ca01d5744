<?xml version="1.0" encoding="UTF-8"?>
<texts>
  <t id="blog.title"><en>Blog</en><fr>Blog</fr></t>
  <t id="blog.tagged"><en>Posts tagged “{tag}”</en><fr>Articles étiquetés « {tag} »</fr></t>
  <t id="blog.empty"><en>There is no post here yet.</en><fr>Il n’y a pas encore d’article ici.</fr></t>
  <t id="blog.byline"><en>By {name}, {day, date, long}</en><fr>Par {name}, le {day, date, long}</fr></t>
  <t id="blog.tags"><en>Tags</en><fr>Étiquettes</fr></t>
  <t id="blog.pages"><en>Pages</en><fr>Pages</fr></t>
  <t id="blog.newer"><en>Newer posts</en><fr>Articles plus récents</fr></t>
  <t id="blog.older"><en>Older posts</en><fr>Articles plus anciens</fr></t>
  <t id="blog.write"><en>Write a post</en><fr>Écrire un article</fr></t>
  <t id="blog.edit"><en>Edit the post</en><fr>Modifier l’article</fr></t>
  <t id="blog.postTitle"><en>Title</en><fr>Titre</fr></t>
  <t id="blog.postBody"><en>Text</en><fr>Texte</fr></t>
  <t id="blog.postCover"><en>Cover</en><fr>Couverture</fr></t>
  <t id="blog.bodyHint">
    <en>An empty line starts a new paragraph.</en>
    <fr>Une ligne vide commence un nouveau paragraphe.</fr>
  </t>
  <t id="blog.tagsHint"><en>Separated by commas.</en><fr>Séparées par des virgules.</fr></t>
  <t id="blog.publish"><en>Publish</en><fr>Publier</fr></t>
  <t id="blog.saved"><en>The post is published.</en><fr>L’article est publié.</fr></t>
  <t id="blog.titleRequired"><en>Give the post a title.</en><fr>Donnez un titre à l’article.</fr></t>
  <t id="blog.tagTooLong">
    <en>A tag has at most 40 characters.</en>
    <fr>Une étiquette compte au plus 40 caractères.</fr>
  </t>
  <t id="blog.comments">
    <en>{count, plural, =0 {No comments yet} one {# comment} other {# comments}}</en>
    <fr>{count, plural, =0 {Aucun commentaire} one {# commentaire} other {# commentaires}}</fr>
  </t>
  <t id="blog.yourComment"><en>Your comment</en><fr>Votre commentaire</fr></t>
  <t id="blog.send"><en>Send</en><fr>Envoyer</fr></t>
  <t id="blog.logInToComment"><en>Log in to comment</en><fr>Connectez-vous pour commenter</fr></t>
  <t id="blog.commented"><en>Thank you for your comment.</en><fr>Merci pour votre commentaire.</fr></t>
  <t id="blog.commentRequired"><en>Write something first.</en><fr>Écrivez d’abord quelque chose.</fr></t>
  <t id="blog.labels.posts"><en>Posts</en><fr>Articles</fr></t>
  <t id="blog.labels.post"><en>Post</en><fr>Article</fr></t>
  <t id="blog.labels.comments"><en>Comments</en><fr>Commentaires</fr></t>
  <t id="blog.labels.author"><en>Author</en><fr>Auteur</fr></t>
  <t id="blog.labels.name"><en>Name</en><fr>Nom</fr></t>
</texts>
