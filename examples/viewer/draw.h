/* Drawing a frame from above. */
#pragma once

#include <SDL.h>
#include <throng/throng.h>

typedef struct View {
    SDL_Renderer *renderer;
    SDL_Texture *body;
    SDL_FPoint center; /* m from the scene's origin */
    float zoom;        /* pixels a metre */
} View;

/* A white disc that shows which way it faces. */
SDL_Texture *make_body(SDL_Renderer *renderer);

SDL_FPoint on_ground(const View *view, int x, int y);
void fit_view(View *view, const ThrongFrame *frame);

void draw_walls(const View *view, const ThrongWall *walls, int32_t count);
void draw_agents(const View *view, const ThrongFrame *frame);
void draw_goal(const View *view, SDL_FPoint goal);
