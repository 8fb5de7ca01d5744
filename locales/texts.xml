<?xml version="1.0" encoding="UTF-8"?>
<texts>
  <!-- Shell -->
  <t id="siteName"><en>Haxite</en><fr>Haxite</fr></t>
  <t id="skip"><en>Skip to content</en><fr>Aller au contenu</fr></t>
  <t id="menu.label"><en>Main menu</en><fr>Menu principal</fr></t>
  <t id="menu.home"><en>Home</en><fr>Accueil</fr></t>
  <t id="menu.about"><en>About</en><fr>À propos</fr></t>
  <t id="menu.account"><en>Account</en><fr>Compte</fr></t>
  <t id="menu.admin"><en>Admin</en><fr>Administration</fr></t>
  <t id="menu.login"><en>Log in</en><fr>Connexion</fr></t>
  <t id="menu.register"><en>Register</en><fr>Inscription</fr></t>
  <t id="menu.logout"><en>Log out</en><fr>Déconnexion</fr></t>
  <t id="menu.language"><en>Language</en><fr>Langue</fr></t>
  <t id="unknownLanguage">
    <en>This site is not available in that language.</en>
    <fr>Ce site n’existe pas dans cette langue.</fr>
  </t>
  <t id="signedInAs"><en>Logged in as {name}.</en><fr>Session ouverte au nom de {name}.</fr></t>
  <t id="footer"><en>Built with Haxite.</en><fr>Réalisé avec Haxite.</fr></t>

  <!-- Home -->
  <t id="home.title">
    <en>The compiler knows your whole site</en>
    <fr>Le compilateur connaît tout votre site</fr>
  </t>
  <t id="home.lead">
    <en>Texts, templates, links and styles are checked before anyone visits. Accounts, sessions and an admin are ready from the first start.</en>
    <fr>Textes, gabarits, liens et styles sont vérifiés avant la première visite. Comptes, sessions et administration sont prêts dès le démarrage.</fr>
  </t>
  <t id="home.join"><en>Create an account</en><fr>Créer un compte</fr></t>
  <t id="home.yourAccount"><en>Your account</en><fr>Votre compte</fr></t>
  <t id="home.more"><en>How it works</en><fr>Comment ça marche</fr></t>
  <t id="home.example"><en>An example route</en><fr>Un exemple de route</fr></t>
  <t id="home.checked.title"><en>Checked</en><fr>Vérifié</fr></t>
  <t id="home.checked.text">
    <en>A missing text, variable, link or CSS class is an error, with its file and line.</en>
    <fr>Un texte, une variable, un lien ou une classe CSS qui manque est une erreur, avec son fichier et sa ligne.</fr>
  </t>
  <t id="home.guarded.title"><en>Guarded</en><fr>Protégé</fr></t>
  <t id="home.guarded.text">
    <en>One line above a route says who may use it and what it accepts.</en>
    <fr>Une ligne au-dessus d’une route dit qui peut l’utiliser et ce qu’elle accepte.</fr>
  </t>
  <t id="home.multilingual.title"><en>Multilingual</en><fr>Multilingue</fr></t>
  <t id="home.multilingual.text">
    <en>Pages, plurals, dates and error messages follow each visitor’s language.</en>
    <fr>Pages, pluriels, dates et messages d’erreur suivent la langue de chaque visiteur.</fr>
  </t>

  <!-- Logging in and registering -->
  <t id="form.login"><en>Login</en><fr>Identifiant</fr></t>
  <t id="form.pass"><en>Password</en><fr>Mot de passe</fr></t>
  <t id="form.show"><en>Show</en><fr>Afficher</fr></t>
  <t id="form.hide"><en>Hide</en><fr>Masquer</fr></t>
  <t id="form.loginHint">
    <en>Letters, digits and underscores.</en>
    <fr>Lettres sans accent, chiffres et tirets bas.</fr>
  </t>
  <t id="form.passHint">
    <en>At least 8 characters. A few words make a good one.</en>
    <fr>Au moins 8 caractères. Quelques mots font très bien l’affaire.</fr>
  </t>
  <t id="login.submit"><en>Log in</en><fr>Se connecter</fr></t>
  <t id="login.noAccount"><en>No account yet?</en><fr>Pas encore de compte ?</fr></t>
  <t id="register.submit"><en>Create my account</en><fr>Créer mon compte</fr></t>
  <t id="register.haveAccount"><en>Already registered?</en><fr>Vous avez déjà un compte ?</fr></t>
  <t id="wrongLogin"><en>Wrong login or password.</en><fr>Identifiant ou mot de passe incorrect.</fr></t>
  <t id="welcome"><en>Welcome, {name}!</en><fr>Bienvenue, {name} !</fr></t>
  <t id="goodbye"><en>You are logged out.</en><fr>Votre session est fermée.</fr></t>

  <!-- Account -->
  <t id="account.title"><en>Your account</en><fr>Votre compte</fr></t>
  <t id="account.changePassword"><en>Change the password</en><fr>Changer le mot de passe</fr></t>
  <t id="account.currentPass"><en>Current password</en><fr>Mot de passe actuel</fr></t>
  <t id="account.newPass"><en>New password</en><fr>Nouveau mot de passe</fr></t>
  <t id="account.wrongPassword">
    <en>This is not your current password.</en>
    <fr>Ce n’est pas votre mot de passe actuel.</fr>
  </t>
  <t id="account.passwordChanged">
    <en>Your password was changed, and your other sessions were ended.</en>
    <fr>Votre mot de passe a été changé et vos autres sessions ont été fermées.</fr>
  </t>
  <t id="account.sessions"><en>Where you are logged in</en><fr>Vos sessions ouvertes</fr></t>
  <t id="account.thisOne"><en>This browser</en><fr>Ce navigateur</fr></t>
  <t id="account.lastSeen"><en>Last active {when}</en><fr>Dernière activité : {when}</fr></t>
  <t id="account.end"><en>End</en><fr>Fermer</fr></t>
  <t id="account.ended"><en>The session was ended.</en><fr>La session a été fermée.</fr></t>
  <t id="account.gone"><en>That session is no longer there.</en><fr>Cette session n’existe plus.</fr></t>

  <t id="about.title"><en>About this site</en><fr>À propos de ce site</fr></t>
  <t id="about.lead">
    <en>This site is built on Haxite, a TypeScript framework for server-rendered sites in several languages. It is a starting point: every page is yours to change.</en>
    <fr>Ce site repose sur Haxite, un framework TypeScript pour les sites multilingues rendus côté serveur. C’est un point de départ&#160;: chaque page est à vous.</fr>
  </t>
  <t id="about.where"><en>Where things are</en><fr>Où trouver quoi</fr></t>
  <t id="about.server">
    <en>Routes, their guards, and models.</en>
    <fr>Les routes, leurs gardes et les modèles.</fr>
  </t>
  <t id="about.views">
    <en>Nunjucks templates. This page is <code>about.njk</code>.</en>
    <fr>Les gabarits Nunjucks. Cette page est <code>about.njk</code>.</fr>
  </t>
  <t id="about.locales"><en>Texts, in every language.</en><fr>Les textes, dans toutes les langues.</fr></t>
  <t id="about.styles">
    <en>Sass, with scoped and typed classes.</en>
    <fr>Sass, avec des classes isolées et typées.</fr>
  </t>
  <t id="about.before"><en>Before you publish</en><fr>Avant de publier</fr></t>
  <t id="about.check">
    <en>Run <code>npm run check</code>. If it reports nothing, every text, variable, link and CSS class that the site writes out exists.</en>
    <fr>Lancez <code>npm run check</code>. S’il ne signale rien, chaque texte, variable, lien et classe CSS écrit dans le site existe.</fr>
  </t>
</texts>
